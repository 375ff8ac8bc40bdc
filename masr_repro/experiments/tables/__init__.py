"""From stored runs to tables and plots. Nothing here writes to the store."""
