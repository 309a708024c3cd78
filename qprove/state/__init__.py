"""What the layers above share: the state between two sentences, settings, sources and reports. Plain data."""
