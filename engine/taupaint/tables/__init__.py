"""Text tables as editors and spreadsheets save them: of velocities, distances or samples."""
