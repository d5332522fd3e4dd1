"""Training of the descreening network: ``python -m descreen.train``, from the training folder."""
