"""The named distortions. Each declares its parameters and g."""
