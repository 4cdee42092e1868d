-- One row for each link of each post. From the inside out: the scheme and host go into lower case, tracking
-- parameters are taken off, and so are the separators that they leave behind and the slash after a bare host.
-- X's links from a post to its own pictures, or to the rest of its own text, are not shared by anyone.
CREATE STREAM linkstream WITH (KAFKA_TOPIC = 'linktweets') AS
  SELECT Id, COALESCE(User->Id, User->ScreenName, User->Name) AS author,
         EXPLODE(ARRAY_DISTINCT(TRANSFORM(
           FILTER(
             TRANSFORM(URLEntities, u => u->ExpandedURL),
             given => given IS NOT NULL AND
               REGEXP_EXTRACT('^https?://(?:twitter|x)\.com/(?:i/web/status|\w+/status/\d+/(?:photo|video))/', given) IS NULL),
           kept => REGEXP_REPLACE(REGEXP_REPLACE(REGEXP_REPLACE(REGEXP_REPLACE(
             CONCAT(LCASE(REGEXP_EXTRACT('^\w+://[^/?#]+', kept)), REGEXP_REPLACE(kept, '^\w+://[^/?#]+', '')),
             '^(https?://(?:\w+\.)?(?:twitter|x)\.com/\w+/status/\d+)\?.*|#\.[\w-]{11}\.\w+$', '$1'),
             '(?i)([?&#])(?:(?:utm_\w+|(?:fb|g|d|ms|tw|tt|y)clid|[gw]braid|igsh(?:id)?|mibextid|__tn__|mc_[ce]id|_hs(?:enc|mi)|mkt_tok|ref_(?:src|url)|at_(?:medium|campaign|custom\d|link_\w+)|smid|smtyp|[no]cid|cmp|cmpid|xtor|echobox|__twitter_impression)=|si=[\w-]{16}|feature=(?:share|youtu))[^&#]*', '$1'),
             '([?&#])&+', '$1'),
             '[?&]+(#.)|^(\w+://[^/?#]+)/[?&#]*$|[?&#]+$', '$1$2')))) AS link
  FROM rawstream
  WHERE ARRAY_LENGTH(URLEntities) > 0;

CREATE TABLE link_count WITH (KAFKA_TOPIC = 'link_count', KEY_FORMAT = 'JSON') AS
  SELECT REGEXP_EXTRACT('^\w+://(?:[^/?#]*@)?(?:www\d?\.|m\.|mobile\.)?([^/?#:]+\.[^/?#:]+)', link, 1) AS domain, link,
         COUNT(*) AS ct
  FROM linkstream
  WINDOW TUMBLING (SIZE 5 MINUTES, GRACE PERIOD 60 MINUTES)
  GROUP BY REGEXP_EXTRACT('^\w+://(?:[^/?#]*@)?(?:www\d?\.|m\.|mobile\.)?([^/?#:]+\.[^/?#:]+)', link, 1), link;
