using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.DataProtection.EntityFrameworkCore;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace EdgeEcg.Clinic.Data;

/// <summary>The clinic's database, as far as the caller's site may see it. Every time in it is UTC.</summary>
internal abstract class ClinicDb(DbContextOptions options, Caller caller)
    : IdentityUserContext<StaffMember, Guid>(options), IDataProtectionKeyContext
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

    public DbSet<Fact> Facts => Set<Fact>();

    /// <summary>The keys that protect cookies, so that every replica knows a session and a restart ends none.</summary>
    public DbSet<DataProtectionKey> DataProtectionKeys => Set<DataProtectionKey>();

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

    /// <summary>SQLite forgets that a time was UTC, and PostgreSQL takes none that does not say so.</summary>
    private sealed class UtcConverter() : ValueConverter<DateTime, DateTime>(
        time => DateTime.SpecifyKind(time, DateTimeKind.Utc), time => DateTime.SpecifyKind(time, DateTimeKind.Utc));
}
