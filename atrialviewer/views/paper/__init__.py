"""The ECG and its residual on paper, and the tools that work there."""
