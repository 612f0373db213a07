"""What only the chapter needs: its runs, claims, checks and figures."""
