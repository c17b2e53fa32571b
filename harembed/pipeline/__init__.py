"""What a stage is, and the one runner that chains stages. The stages are in `harembed.stages`."""
