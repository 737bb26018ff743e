"""The machinery behind `Facts`: it proves signs of expressions from known relations."""
