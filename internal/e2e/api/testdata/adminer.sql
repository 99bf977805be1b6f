-- Adminer 4.8.1 MySQL 8.0.36 dump

SET NAMES utf8mb4;
SET foreign_key_checks = 0;
DROP DATABASE IF EXISTS `cafe`;
CREATE DATABASE `cafe`;
USE `cafe`;
CREATE TABLE `drinks` (
  `id` int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `name` varchar(40) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
INSERT INTO `drinks` (`id`, `name`) VALUES
(1,	'café;');

DELIMITER ;;

CREATE TRIGGER `shout` BEFORE INSERT ON `drinks` FOR EACH ROW
SET NEW.name = UPPER(NEW.name);;

DELIMITER ;

CREATE ALGORITHM=UNDEFINED SQL SECURITY DEFINER VIEW `menu` AS select * from `drinks`;
