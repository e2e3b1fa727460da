"""The bag and the bagdistance. Import the function from `depthlib` itself."""
