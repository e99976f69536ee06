"""The open XXZ chain: its sites and parameters, the site step, H and t(u), and matrices over any scalars."""
