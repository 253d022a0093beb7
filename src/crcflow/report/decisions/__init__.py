"""What the report and the dossier say of a decision."""
