"""The algorithm's formulas, with one cut's numbers put in."""

import streamlit as st

from explainer.teaching.playback.cuts import Playback
from explainer.utils.text import for_markdown

_FORMULAS = r"""
Each draw picks a feature $i$, a number $\theta \in (0,1)$ and a sign $\sigma$ at random. In every
cell with two or more centers, $m$ is their median and $R$ their largest distance from $m$.

$\text{cut} = m_i + \sigma\sqrt{\theta}\,R$

$\text{strip} = \text{cut} \pm \varepsilon\sqrt{\theta}\,R$

A center in the strip goes to both children. If a child would get no center, the cell is not split.
"""


def show_formula(playback: Playback, position: int) -> None:
    st.markdown(_FORMULAS)
    if cut := playback.cut_at(position):
        step, split, feature = cut.step, cut.split, playback.features[cut.step.feature]
        offset = rf"\sqrt{{{_tex(step.theta)}}} \cdot {_tex(split.radius)}"
        sign = "+" if step.sigma > 0 else "-"
        st.markdown(f"This cut is on {for_markdown(feature.name)}. In scaled units:")
        st.latex(rf"\text{{cut}} = {_tex(split.median)} {sign} {offset} = {_tex(split.threshold)}")
        st.latex(
            rf"\text{{half-width}} = {_tex(playback.run.epsilon)} \cdot {offset}"
            f" = {_tex(split.half_width)}"
        )


def _tex(value: float) -> str:
    mantissa, _, exponent = f"{value:.4g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
