"""The napari side: layers in and out, the job runner, plots and widgets. No mathematics lives here."""
