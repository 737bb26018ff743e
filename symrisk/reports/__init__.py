"""Tables, figures, audit sheets and the atlas."""

__all__: list[str] = []
