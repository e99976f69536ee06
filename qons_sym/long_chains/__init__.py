"""Single low levels of long chains: seeds from `continuation` or `lanczos`, then `last_leg` to a certificate."""
