/** For a search of text for a price: `4.50` is also part of `12:00:24.503Z`. */
export const withoutTimes = (text) => text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z/g, '');
