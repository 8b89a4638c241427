// One SVG picture alone, to learn whether it can be set.
#image(bytes(data), format: "svg", width: 1cm)
