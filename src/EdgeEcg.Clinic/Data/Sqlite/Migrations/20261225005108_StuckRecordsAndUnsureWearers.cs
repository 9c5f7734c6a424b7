using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EdgeEcg.Clinic.Data.Sqlite.Migrations
{
    /// <inheritdoc />
    internal partial class StuckRecordsAndUnsureWearers : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<bool>(
                name: "WearerUnsure",
                table: "Episodes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<DateTime>(
                name: "StuckSince",
                table: "Devices",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "WearerUnsure",
                table: "Days",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "WearerUnsure",
                table: "Episodes");

            migrationBuilder.DropColumn(
                name: "StuckSince",
                table: "Devices");

            migrationBuilder.DropColumn(
                name: "WearerUnsure",
                table: "Days");
        }
    }
}
