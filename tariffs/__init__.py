"""Tariff sheets, market prices and statutory rates, all dated."""
