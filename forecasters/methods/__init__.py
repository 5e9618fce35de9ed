"""The forecasting methods of Varanasi, Kaur, Ahmed, Xydas and Khosravi."""
