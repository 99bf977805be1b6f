-- Host: localhost    Database: shop
CREATE DATABASE shop COLLATE utf8mb4_bin;
SET NAMES utf8;
SET SQL_MODE = 'NO_AUTO_VALUE_ON_ZERO';
CREATE TABLE shops (id int, name text, definer text, engine text, aria text);
CREATE TABLE items (id int, shop_id int, name varchar(9) COLLATE utf8mb4_0900_as_ci UNIQUE) ENGINE=MEMORY;
INSERT INTO shops VALUES (1, '😀', 'ann', 'x', 'x');
INSERT INTO items VALUES (7, 1, 'e'), (8, 2, 'é'), (9, 2, 'e ');
CREATE VIEW counted AS SELECT (SELECT COUNT(*) FROM shop.items WHERE shop_id = shop.id) AS items FROM shops shop;
CREATE PROCEDURE own() SELECT id FROM shops WHERE definer = 'ann' AND engine = aria;
CREATE TABLE history (n int) WITH SYSTEM VERSIONING;
INSERT INTO history VALUES (1);
UPDATE history SET n = 2;
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
CREATE FUNCTION backslash() RETURNS text DETERMINISTIC RETURN '\';
