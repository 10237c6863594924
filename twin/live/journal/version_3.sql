-- What version 3 adds. It rewrites no row: earlier ones have NULL in the new columns.

-- What the journal knows of itself. One that an earlier release began has no identity.
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO facts SELECT 'identity', lower(hex(randomblob(4)))
FROM pragma_user_version WHERE user_version = 0;
