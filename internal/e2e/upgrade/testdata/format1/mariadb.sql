CREATE USER `dum_05p5y3ph6m_1`@`%` IDENTIFIED BY PASSWORD '*8AD11268C9C9D601A6172D1419921FDC20069ACC' WITH MAX_USER_CONNECTIONS 20 PASSWORD EXPIRE NEVER;
GRANT USAGE ON *.* TO `dum_05p5y3ph6m_1`@`%` IDENTIFIED BY PASSWORD '*8AD11268C9C9D601A6172D1419921FDC20069ACC' WITH MAX_USER_CONNECTIONS 20;
GRANT ALL PRIVILEGES ON `um\_05p5y3ph6m\_1`.* TO `dum_05p5y3ph6m_1`@`%`;
CREATE USER `dum_05p5y3ph6m_1_g01ma877ncy7g094k3anr4t2t08`@`%` IDENTIFIED BY PASSWORD '*F75A2CC31EAB87D52429CC53DB40EB53A15076B3' WITH MAX_USER_CONNECTIONS 20 PASSWORD EXPIRE NEVER;
GRANT USAGE ON *.* TO `dum_05p5y3ph6m_1_g01ma877ncy7g094k3anr4t2t08`@`%` IDENTIFIED BY PASSWORD '*F75A2CC31EAB87D52429CC53DB40EB53A15076B3' WITH MAX_USER_CONNECTIONS 20;
GRANT SELECT, LOCK TABLES, EXECUTE, SHOW VIEW ON `um\_05p5y3ph6m\_1`.* TO `dum_05p5y3ph6m_1_g01ma877ncy7g094k3anr4t2t08`@`%`;
CREATE USER `dum_05p5y3ph6m_1_g01ma877nhzpbkzzb81hek08vk9`@`%` IDENTIFIED BY PASSWORD '*AEBD94D8E0F73DAE950C79526013DA1FA91336DD' WITH MAX_USER_CONNECTIONS 20 PASSWORD EXPIRE NEVER;
GRANT USAGE ON *.* TO `dum_05p5y3ph6m_1_g01ma877nhzpbkzzb81hek08vk9`@`%` IDENTIFIED BY PASSWORD '*AEBD94D8E0F73DAE950C79526013DA1FA91336DD' WITH MAX_USER_CONNECTIONS 20;
GRANT SELECT, INSERT, UPDATE, DELETE, LOCK TABLES, EXECUTE, SHOW VIEW ON `um\_05p5y3ph6m\_1`.* TO `dum_05p5y3ph6m_1_g01ma877nhzpbkzzb81hek08vk9`@`%`;
CREATE USER `dum_05p5y3ph6m_3`@`%` IDENTIFIED BY PASSWORD '*6E1C001F70566D10018EA3D59B139E3B384100F2' WITH MAX_USER_CONNECTIONS 20 PASSWORD EXPIRE NEVER;
GRANT USAGE ON *.* TO `dum_05p5y3ph6m_3`@`%` IDENTIFIED BY PASSWORD '*6E1C001F70566D10018EA3D59B139E3B384100F2' WITH MAX_USER_CONNECTIONS 20;
GRANT ALL PRIVILEGES ON `um\_05p5y3ph6m\_3`.* TO `dum_05p5y3ph6m_3`@`%`;
CREATE USER `dum_tnd60vdw5h_1`@`%` IDENTIFIED BY PASSWORD '*2C06170380F4A62925A57139A5214E18C4D0F734' WITH MAX_USER_CONNECTIONS 20 ACCOUNT LOCK PASSWORD EXPIRE NEVER;
GRANT USAGE ON *.* TO `dum_tnd60vdw5h_1`@`%` IDENTIFIED BY PASSWORD '*2C06170380F4A62925A57139A5214E18C4D0F734' WITH MAX_USER_CONNECTIONS 20;
GRANT SELECT, DELETE, DROP, REFERENCES, LOCK TABLES, EXECUTE, SHOW VIEW, ALTER ROUTINE, EVENT, TRIGGER, DELETE HISTORY ON `um\_tnd60vdw5h\_1`.* TO `dum_tnd60vdw5h_1`@`%`;
/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `um_05p5y3ph6m_1` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_520_ci */;
USE `um_05p5y3ph6m_1`;
DROP SEQUENCE IF EXISTS `tickets`;
CREATE SEQUENCE `tickets` start with 70 minvalue 1 maxvalue 9223372036854775806 increment by 1 nocache nocycle ENGINE=InnoDB;
DO SETVAL(`tickets`, 71, 0);
DROP TABLE IF EXISTS `Order lines`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `Order lines` (
  `item` int(11) NOT NULL,
  `quantity` smallint(6) DEFAULT NULL CHECK (`quantity` > 0),
  KEY `item` (`item`),
  CONSTRAINT `Order lines_ibfk_1` FOREIGN KEY (`item`) REFERENCES `items` (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `Order lines` WRITE;
/*!40000 ALTER TABLE `Order lines` DISABLE KEYS */;
INSERT INTO `Order lines` VALUES
(1,32767),
(1,32767);
/*!40000 ALTER TABLE `Order lines` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `cheap`;
/*!50001 DROP VIEW IF EXISTS `cheap`*/;
SET @saved_cs_client     = @@character_set_client;
SET character_set_client = utf8mb4;
/*!50001 CREATE VIEW `cheap` AS SELECT
 NULL AS `name` */;
SET character_set_client = @saved_cs_client;
DROP TABLE IF EXISTS `items`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `items` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(50) DEFAULT NULL,
  `photo` blob DEFAULT NULL,
  `stock` bigint(20) DEFAULT NULL,
  `serial` bigint(20) unsigned DEFAULT NULL,
  `price` decimal(65,30) DEFAULT NULL,
  `weight` double DEFAULT NULL,
  `ratio` float DEFAULT NULL,
  `made` date DEFAULT NULL,
  `sold` datetime(6) DEFAULT NULL,
  `flags` bit(9) DEFAULT NULL,
  `extra` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`extra`)),
  `mood` enum('calm','énervé') DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `name` (`name`),
  KEY `items_by_stock` (`stock`,`made`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `items` WRITE;
/*!40000 ALTER TABLE `items` DISABLE KEYS */;
INSERT INTO `items` VALUES
(1,'é🙂𠜎 \';	\n\\!',0x00FF5C0A27,9223372036854775807,18446744073709551615,1.500000000000000000000000000000,1.7976931348623157e308,0.25,'1000-01-01','9999-12-31 23:59:59.999999',0x0101,'{\"deep\": [1, {\"emoji\": \"🙂\"}, null]}','énervé'),
(2,'!','',-9223372036854775808,0,12345678901234567890123456789012345.000000000000000000000000000001,5e-324,-1e30,'0000-00-00','1969-12-31 23:59:59.000001',0x0000,'null','calm'),
(3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL),
(4,'after the backup!',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
/*!40000 ALTER TABLE `items` ENABLE KEYS */;
UNLOCK TABLES;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_general_ci */ ;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION' */ ;
DELIMITER ;;
/*!50003 CREATE*/ /*!50017 DEFINER=`dum_05p5y3ph6m_1`@`%`*/ /*!50003 TRIGGER shout BEFORE INSERT ON items FOR EACH ROW SET NEW.name = loud(NEW.name) 
*/;;
DELIMITER ;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
DROP TABLE IF EXISTS `notes`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `notes` (
  `body` mediumtext DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `notes` WRITE;
/*!40000 ALTER TABLE `notes` DISABLE KEYS */;
INSERT INTO `notes` VALUES
('RN9Ux2FbNHjH6GnBgykNbMqvcYVWN6B6'),
('RP1tURvoLXVMQZcjjZFoQ3UFb7GexwRv');
/*!40000 ALTER TABLE `notes` ENABLE KEYS */;
UNLOCK TABLES;
/*!50003 SET @saved_sql_mode       = @@sql_mode */ ;
/*!50003 SET sql_mode              = 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION' */ ;
/*!50003 DROP FUNCTION IF EXISTS `loud` */;
/*!50003 SET @saved_cs_client      = @@character_set_client */ ;
/*!50003 SET @saved_cs_results     = @@character_set_results */ ;
/*!50003 SET @saved_col_connection = @@collation_connection */ ;
/*!50003 SET character_set_client  = utf8mb4 */ ;
/*!50003 SET character_set_results = utf8mb4 */ ;
/*!50003 SET collation_connection  = utf8mb4_general_ci */ ;
DELIMITER ;;
CREATE DEFINER=`dum_05p5y3ph6m_1`@`%` FUNCTION `loud`(s text) RETURNS text CHARSET utf8mb4 COLLATE utf8mb4_unicode_520_ci
    DETERMINISTIC
RETURN CONCAT(s, '!')
;;
DELIMITER ;
/*!50003 SET sql_mode              = @saved_sql_mode */ ;
/*!50003 SET character_set_client  = @saved_cs_client */ ;
/*!50003 SET character_set_results = @saved_cs_results */ ;
/*!50003 SET collation_connection  = @saved_col_connection */ ;
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `um_05p5y3ph6m_3` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_520_ci */;
USE `um_05p5y3ph6m_3`;
DROP TABLE IF EXISTS `items`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `items` (
  `name` text DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `items` WRITE;
/*!40000 ALTER TABLE `items` DISABLE KEYS */;
INSERT INTO `items` VALUES
('um_05p5y3ph6m_3');
/*!40000 ALTER TABLE `items` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `notes`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `notes` (
  `body` mediumtext DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `notes` WRITE;
/*!40000 ALTER TABLE `notes` DISABLE KEYS */;
INSERT INTO `notes` VALUES
('cmW2pzIGkTIa89bfCwX1NVfDC9TQoU6l');
/*!40000 ALTER TABLE `notes` ENABLE KEYS */;
UNLOCK TABLES;
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `um_tnd60vdw5h_1` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_520_ci */;
USE `um_tnd60vdw5h_1`;
DROP TABLE IF EXISTS `items`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `items` (
  `name` text DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `items` WRITE;
/*!40000 ALTER TABLE `items` DISABLE KEYS */;
INSERT INTO `items` VALUES
('um_tnd60vdw5h_1');
/*!40000 ALTER TABLE `items` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `notes`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `notes` (
  `body` mediumtext DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `notes` WRITE;
/*!40000 ALTER TABLE `notes` DISABLE KEYS */;
INSERT INTO `notes` VALUES
('0ql9djAAwYgHgHvPQegoasRdgdXr6f7i');
/*!40000 ALTER TABLE `notes` ENABLE KEYS */;
UNLOCK TABLES;
USE `um_05p5y3ph6m_1`;
/*!50001 DROP VIEW IF EXISTS `cheap`*/;
/*!50001 SET @saved_cs_client          = @@character_set_client */;
/*!50001 SET @saved_cs_results         = @@character_set_results */;
/*!50001 SET @saved_col_connection     = @@collation_connection */;
/*!50001 SET character_set_client      = utf8mb4 */;
/*!50001 SET character_set_results     = utf8mb4 */;
/*!50001 SET collation_connection      = utf8mb4_general_ci */;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`dum_05p5y3ph6m_1`@`%` SQL SECURITY DEFINER */
/*!50001 VIEW `cheap` AS select `items`.`name` AS `name` from `items` where `items`.`price` < 2 */;
/*!50001 SET character_set_client      = @saved_cs_client */;
/*!50001 SET character_set_results     = @saved_cs_results */;
/*!50001 SET collation_connection      = @saved_col_connection */;
USE `um_05p5y3ph6m_3`;
USE `um_tnd60vdw5h_1`;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;
/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;
