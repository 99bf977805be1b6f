-- phpMyAdmin SQL Dump
-- version 5.2.1

SET SQL_MODE = "NO_AUTO_VALUE_ON_ZERO";
START TRANSACTION;
/*!40101 SET NAMES utf8mb4 */;

--
-- Database: `cafe`
--

CREATE TABLE `drinks` (
  `id` int(11) NOT NULL,
  `name` varchar(40) NOT NULL
) ENGINE=MyISAM DEFAULT CHARSET=latin1;
INSERT INTO `drinks` (`id`, `name`) VALUES
(1, 'café;');
DELIMITER $$
CREATE TRIGGER `shout` BEFORE INSERT ON `drinks` FOR EACH ROW SET NEW.name = UPPER(NEW.name)
$$
DELIMITER ;
CREATE ALGORITHM=UNDEFINED DEFINER=`cpses_ca`@`localhost` SQL SECURITY DEFINER VIEW `menu`  AS SELECT `drinks`.`id` AS `id`, `drinks`.`name` AS `name` FROM `cafe`.`drinks` ;
ALTER TABLE `drinks`
  ADD PRIMARY KEY (`id`);
ALTER TABLE `drinks`
  MODIFY `id` int(11) NOT NULL AUTO_INCREMENT, AUTO_INCREMENT=2;
COMMIT;
