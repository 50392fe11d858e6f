/** For what users name: routes, zones and sources. */
export const NAME_PATTERN = /^[\p{L}\p{N}][^\p{Cc}/\\]{0,99}$/u;
export const NAME_RULE = 'A name starts with a letter or digit, has no slash, and is at most 100 characters.';

/** The name under which actions are recorded when no API key or login names the user. */
export const LOCAL_USER = 'local';
