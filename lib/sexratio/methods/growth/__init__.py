"""How they grow, from the sex ratio at length."""
