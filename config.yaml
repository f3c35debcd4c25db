# yaml-language-server: $schema=workflow/config.schema.json
# Every setting is optional. See docs/configuration.md.
format: 1

# Built-in papers by name, and your own by folder.
papers: [lke, knife_edge, daphnia, lin, gilbreath]

formats: [png, pdf, svg]

# native; or, for a second opinion, heyoka or scipy.
engine: native

# full, or quick for a first look.
resolution: full

results: results

# Other parameters or initial values, by paper, as in {lke: {P: 0.03}}.
parameters: {}
