"""Pure functions: data in, a Plotly figure or DOT out."""
