"""The `)SI` view, and the Debug menu that acts on what it shows."""
