"""Travel times along a corridor, and the incidents in them."""
