import pytest
from rich.pretty import pretty_repr

from edged.config.addresses import Broker, broker_address, listen_address
from edged.core.errors import InputError


@pytest.mark.parametrize(
    ("url", "broker"),
    [
        ("mqtt://broker", Broker("broker", 1883)),
        ("MQTTS://Broker.example/", Broker("broker.example", 8883, tls=True)),
        ("mqtt://[::1]:1884", Broker("::1", 1884)),
        ("mqtt://crew@broker", Broker("broker", 1883, username="crew")),
        ("mqtt://crew:p%2Fs@s@broker:1", Broker("broker", 1, False, "crew", "p/s@s")),
    ],
)
def test_broker_urls(url, broker):
    assert broker_address(url) == broker


@pytest.mark.parametrize(
    "url",
    [
        *("", "broker:1883", "ws://broker", "mqtt://", "mqtt://:1883", "mqtt://[::1"),
        *("mqtt://a:0", "mqtt://a:65536", "mqtt://a b", "mqtt://a..b", "mqtt://a/topic"),
    ],
)
def test_bad_broker_urls(url):
    with pytest.raises(InputError, match="broker's URL"):
        broker_address(url)


@pytest.mark.parametrize("show", [str, repr, pretty_repr])
def test_a_broker_is_shown_without_its_password(show):
    shown = show(broker_address("mqtts://crew:hunter2@[::1]"))
    assert "mqtts://[::1]:8883" in shown
    assert "hunter2" not in shown


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("0.0.0.0:9756", ("0.0.0.0", 9756)),
        ("localhost:0", ("localhost", 0)),
        ("[::]:80", ("::", 80)),
        (":9756", ("127.0.0.1", 9756)),
        ("9756", ("127.0.0.1", 9756)),
    ],
)
def test_listen_addresses(text, address):
    assert listen_address(text) == address


@pytest.mark.parametrize("text", ["", "localhost", "a:65536", "a:-1", "::1:80", "http://a:80"])
def test_bad_listen_addresses(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        listen_address(text)
