"""Everything that the menus, the keys and the toolbar can do."""
