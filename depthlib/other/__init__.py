"""The Mahalanobis, spatial and projection depths. Import them from `depthlib` itself."""
