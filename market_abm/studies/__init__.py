"""What-if studies: cases times designs times seeds, set against a baseline. `running.run_study` is the way in."""
