"""The runs behind the paper's tables and the audit, as data."""
