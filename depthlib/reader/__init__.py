"""The reader of tables, as people save them."""
