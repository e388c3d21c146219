"""What stands beside the ECG: findings, lists and parameters."""
