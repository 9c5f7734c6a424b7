using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace EdgeEcg.Clinic.Data;

/// <summary>The clinic's database, as far as the caller's site may see it. Every time in it is UTC.</summary>
internal sealed class ClinicDb(DbContextOptions<ClinicDb> options, Caller caller)
    : IdentityUserContext<StaffMember, Guid>(options)
{
    public DbSet<Site> Sites => Set<Site>();

    /// <summary>The site's present staff. <c>Users</c> is Identity's own view, which spans all sites.</summary>
    public IQueryable<StaffMember> Staff => VisibleSiteId is { } site
        ? Users.Where(member => member.RemovedAt == null && member.SiteId == site)
        : Users.Where(member => member.RemovedAt == null);

    public DbSet<SignInLink> SignInLinks => Set<SignInLink>();

    public DbSet<ClinicPatient> Patients => Set<ClinicPatient>();

    public DbSet<Device> Devices => Set<Device>();

    public DbSet<EnrolmentCode> EnrolmentCodes => Set<EnrolmentCode>();

    public DbSet<WearPeriod> WearPeriods => Set<WearPeriod>();

    public DbSet<StoredRecord> Records => Set<StoredRecord>();

    public DbSet<StoredEpisode> Episodes => Set<StoredEpisode>();

    public DbSet<StoredDay> Days => Set<StoredDay>();

    public DbSet<StretchOrder> StretchOrders => Set<StretchOrder>();

    public DbSet<DeviceMessage> DeviceMessages => Set<DeviceMessage>();

    public DbSet<Alert> Alerts => Set<Alert>();

    public DbSet<AuditEntry> AuditEntries => Set<AuditEntry>();

    public DbSet<Job> Jobs => Set<Job>();

    /// <summary>Read by the query filters, anew for each query.</summary>
    public Guid? VisibleSiteId => caller.SiteId;

    public override Task<int> SaveChangesAsync(
        bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        SiteScope.CheckWrites(this);
        return base.SaveChangesAsync(acceptAllChangesOnSuccess, cancellationToken);
    }

    public override int SaveChanges(bool acceptAllChangesOnSuccess)
    {
        SiteScope.CheckWrites(this);
        return base.SaveChanges(acceptAllChangesOnSuccess);
    }

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<DateTime>().HaveConversion<UtcConverter>();

    protected override void OnModelCreating(ModelBuilder builder)
    {
        base.OnModelCreating(builder);
        builder.ApplyConfigurationsFromAssembly(typeof(ClinicDb).Assembly);
        SiteScope.FilterReads(builder, this);
    }

    /// <summary>SQLite forgets that a time was UTC.</summary>
    private sealed class UtcConverter()
        : ValueConverter<DateTime, DateTime>(time => time, time => DateTime.SpecifyKind(time, DateTimeKind.Utc));
}

/// <summary>Lets <c>dotnet ef</c> see the model.</summary>
internal sealed class DesignTimeClinicDb : IDesignTimeDbContextFactory<ClinicDb>
{
    public ClinicDb CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder<ClinicDb>().UseSqlite().Options, new Caller(new HttpContextAccessor()));
}
