"""Where frames and lives come from: payloads, recordings, tables and the simulator."""
