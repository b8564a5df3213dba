"""What is known of a program without running it. Any thread may ask."""
