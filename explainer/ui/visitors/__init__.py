"""Who a visitor is, and how their work is kept between visits."""
