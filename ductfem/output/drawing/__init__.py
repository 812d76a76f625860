"""Pictures, drawn with matplotlib. Nothing imports these until a picture is needed."""
