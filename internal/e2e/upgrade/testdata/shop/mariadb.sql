CREATE SEQUENCE tickets START WITH 70 NOCACHE;
DO NEXTVAL(tickets);
CREATE TABLE items (
    id     int AUTO_INCREMENT PRIMARY KEY,
    name   varchar(50) UNIQUE,
    photo  blob,
    stock  bigint,
    serial bigint unsigned,
    price  decimal(65, 30),
    weight double,
    ratio  float,
    made   date,
    sold   datetime(6),
    flags  bit(9),
    extra  json,
    mood   enum ('calm', 'énervé'),
    INDEX items_by_stock (stock, made)
);
CREATE TABLE `Order lines` (item int NOT NULL REFERENCES items (id), quantity smallint CHECK (quantity > 0));
CREATE VIEW cheap AS SELECT name FROM items WHERE price < 2;
CREATE FUNCTION loud(s text) RETURNS text DETERMINISTIC RETURN CONCAT(s, '!');
CREATE TRIGGER shout BEFORE INSERT ON items FOR EACH ROW SET NEW.name = loud(NEW.name);

INSERT INTO items (name, photo, stock, serial, price, weight, ratio, made, sold, flags, extra, mood) VALUES
    ('é🙂𠜎 '';\t\n\\', 0x00ff5c0a27, 9223372036854775807, 18446744073709551615, 1.5, 1.7976931348623157e308, 0.25,
        '1000-01-01', '9999-12-31 23:59:59.999999', b'100000001', '{"deep": [1, {"emoji": "🙂"}, null]}', 'énervé'),
    ('', '', -9223372036854775808, 0, 12345678901234567890123456789012345.000000000000000000000000000001, 5e-324, -1e30,
        '0000-00-00', '1969-12-31 23:59:59.000001', b'0', 'null', 'calm'),
    (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO `Order lines` VALUES (1, 32767), (1, 32767);
