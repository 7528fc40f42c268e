"""What every part uses: errors, amounts, declared parameters and state, and limits."""
