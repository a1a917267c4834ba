"""The application around the tabs: the window, its menus, files, recovery and help."""
