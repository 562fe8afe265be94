import yaml

from tests.support.prometheus import CONFIG, promtool


def test_prometheus_accepts_the_configuration_and_its_rules():
    checked = promtool("check", "config", "--lint-fatal", "prometheus.yml")
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_the_rules_pass_their_cases():
    tested = promtool("test", "rules", "rules.test.yml")
    assert tested.returncode == 0, tested.stdout + tested.stderr


def test_every_rule_is_seen_to_fire_and_is_in_the_manual():
    groups = yaml.safe_load((CONFIG / "rules.yml").read_text())["groups"]
    alerts = {rule["alert"] for group in groups for rule in group["rules"]}
    cases = yaml.safe_load((CONFIG / "rules.test.yml").read_text())["tests"]
    checks = [check for case in cases for check in case["alert_rule_test"]]
    assert {check["alertname"] for check in checks if check["exp_alerts"]} == alerts
    manual = (CONFIG.parents[1] / "docs" / "monitoring.md").read_text()
    assert [alert for alert in alerts if f"`{alert}`" not in manual] == []
