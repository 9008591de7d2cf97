"""The shapes in which logs are published, each read as a table of acts; and their times."""
