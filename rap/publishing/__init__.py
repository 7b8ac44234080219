"""From notebooks to a site: papermill, Sphinx, and the folder that readers open."""
