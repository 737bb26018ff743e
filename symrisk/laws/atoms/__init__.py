"""Laws made of atoms: listed values, samples and claim counts."""
