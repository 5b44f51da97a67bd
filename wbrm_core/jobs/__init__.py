"""How work is cut, ordered, paced and resumed. It holds no physics."""
