"""What the API and the console share: the way to the store, and the guard before every route."""
