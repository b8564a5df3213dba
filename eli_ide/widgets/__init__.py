"""What several panels share: actions, labels, dialogs, lists, the theme and the code widget."""
