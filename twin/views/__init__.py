"""Figures and components: data in, Dash, Plotly or JSON out."""
