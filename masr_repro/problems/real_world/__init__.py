"""The paper's three real-world problems, on its data or on a user's."""
