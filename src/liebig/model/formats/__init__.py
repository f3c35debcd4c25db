"""Reading models from files, and writing them for other tools.

Start with `load.py`, which chooses a reader, and `export.py`, which chooses a writer. The folders
`yaml/`, `xpp/` and `sbml/` each hold the reader and the writer of one format. LaTeX is only
written. Every reader builds the trees of `liebig.model.expression` and ends by calling
`checks.finished`, so all formats share one set of limits and messages.

To add a format, give it a folder with a `reader.read(path)` that returns a `Model` and a
`writer.write(model)` that returns text, and list them in `load.py` and `export.py`. Whatever one
side cannot express must raise an `InputError` that names the feature, and never be left out.
"""
