"""The `)SI` debugger, the Debug menus, and Explain."""
